;;; See adders.balm.
(load "../driver.lisp")

(defun adder (n)
  (lambda (x) (+ x n)))

(defun run (n)
  (let ((adders (make-array n)) (sum 0))
    (dotimes (i n) (setf (svref adders i) (adder (1+ i))))
    (loop repeat 10 do (dotimes (i n) (setf sum (funcall (svref adders i) sum))))
    sum))

(benchmark 20010000 #'run 2000)
