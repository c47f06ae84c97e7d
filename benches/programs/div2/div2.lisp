;;; See div2.balm.
(load "../driver.lisp")

(defun halve-by-loop (list)
  (do ((rest list (cddr rest))
       (half '() (cons (car rest) half)))
      ((null rest) half)))

(defun halve-by-recursion (list)
  (and list (cons (car list) (halve-by-recursion (cddr list)))))

(defun run (n turns)
  (let ((list (loop for i from n downto 1 collect i)) a b)
    (dotimes (i turns (+ (length a) (length b)))
      (setf a (halve-by-loop list)
            b (halve-by-recursion list)))))

(benchmark 200 #'run 200 1200)
