;;; See globals.balm.
(load "../driver.lisp")

(defvar *limit* 10000)
(defvar *steps*)
(defvar *n*)

(dotimes (repetition *repeats*)
  (setf *steps* 0)
  (loop for start from 1 to *limit*
        do (setf *n* start)
           (loop while (> *n* 1)
                 do (setf *n* (if (evenp *n*) (ash *n* -1) (1+ (* 3 *n*))))
                    (incf *steps*)))
  (check 849666 *steps*))

(format t "~d~%" *passed*)
