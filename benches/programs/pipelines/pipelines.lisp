;;; See pipelines.balm.
(load "../driver.lisp")

(defun transform (f l)
  (and l (cons (funcall f (car l)) (transform f (cdr l)))))

(defun filter (f l)
  (cond ((null l) nil)
        ((funcall f (car l)) (cons (car l) (filter f (cdr l))))
        (t (filter f (cdr l)))))

(defun fold (f sum l)
  (if l (fold f (funcall f sum (car l)) (cdr l)) sum))

(defun compose (f g)
  (lambda (x) (funcall f (funcall g x))))

(defun pass (k numbers)
  (fold (lambda (sum x) (- (+ sum x) k)) 0
        (transform (compose (lambda (x) (+ x k)) (lambda (x) (* x k)))
                   (filter (lambda (x) (> x k))
                           (transform (lambda (x) (- (+ x k) 50)) numbers)))))

(defun run (n)
  (loop with numbers = (loop for k from 1 to n collect k)
        for k from 1 to n sum (pass k numbers)))

(benchmark 23356250 #'run 100)
