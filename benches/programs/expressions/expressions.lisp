;;; See expressions.balm. The terms are closures.
(load "../driver.lisp")

(defun series (n term)
  (loop for k from 1 to n sum (funcall term k)))

(defun run (n modulus)
  (+ (series n (lambda (k) (* k k)))
     (series n (lambda (k) (rem k modulus)))
     (series n (lambda (k) (if (> (+ k k) n) (- n k) k)))
     (series (floor n 100) (lambda (k) (series k (lambda (k) (1- (* 2 k))))))))

(benchmark 333408703348 #'run 10000 7)
