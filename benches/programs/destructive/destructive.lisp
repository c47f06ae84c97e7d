;;; See destructive.balm.
(load "../driver.lisp")

(defun stamp (list n mark)
  (dotimes (i n list)
    (setf (car list) mark
          list (cdr list))))

(defun cut (rows mark)
  (let ((half (floor (length (car rows)) 2)))
    (if (zerop half)
        (setf (car rows) nil)
        (shiftf (cdr (stamp (car rows) (1- half) mark)) nil))))

(defun refill (rows n)
  (loop for rest on rows
        do (setf (car rest) (nconc (or (car rest) (list nil)) (make-list n)))))

(defun pass-along (rows mark)
  (loop for rest on rows
        while (cdr rest)
        do (let ((middle (stamp (cadr rest) (floor (length (cadr rest)) 2) mark)))
             (setf (cdr middle) (cut rest mark)))))

(defun run (turns n)
  (let ((rows (make-list 10)))
    (loop for turn from turns downto 1
          do (if (car rows) (pass-along rows turn) (refill rows n)))
    (mapcar #'length rows)))

(benchmark '(3 3 4 4 5 5 5 5 5 21) #'run 600 50)
