;;; See storage.balm.
(load "../driver.lisp")

(defvar *state*)
(defvar *nodes*)
(defvar *tree*)

(defun next-random ()
  (setf *state* (logand (+ (* *state* 1309) 13849) 65535)))

(defun build (depth)
  (incf *nodes*)
  (if (= depth 1)
      (make-array (1+ (mod (next-random) 10)) :initial-element nil)
      (let ((node (make-array 4)))
        (dotimes (i 4 node)
          (setf (svref node i) (build (1- depth)))))))

(defun run (depth)
  (let ((*state* 74755) (*nodes* 0))
    (setf *tree* (build depth))
    *nodes*))

(benchmark 5461 #'run 7)
