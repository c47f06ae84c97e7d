;;; See deriv.balm.
(load "../driver.lisp")

(defun deriv (e)
  (if (atom e)
      (if (eq e 'x) 1 0)
      (ecase (car e)
        ((+ -) (cons (car e) (mapcar #'deriv (cdr e))))
        (* (list '* e (cons '+ (mapcar #'relative-deriv (cdr e))))))))

(defun relative-deriv (e)
  (list '/ (deriv e) e))

(defun run (e n)
  (let (result)
    (dotimes (i n result)
      (setf result (deriv e)))))

(benchmark '(+ (* (* 3 x x) (+ (/ 0 3) (/ 1 x) (/ 1 x)))
               (* (* a x x) (+ (/ 0 a) (/ 1 x) (/ 1 x)))
               (* (* b x) (+ (/ 0 b) (/ 1 x)))
               0)
           #'run '(+ (* 3 x x) (* a x x) (* b x) 5) 5000)
