;;; See callbacks.balm. The procedures are closures.
(load "../driver.lisp")

(defun each (list visit)
  (dolist (x list) (funcall visit x)))

(defun keep (list wanted)
  (let ((kept '()))
    (each list (lambda (x) (when (funcall wanted x) (push x kept))))
    kept))

(defun weighted-sum (list weight)
  (let ((total 0))
    (each list (lambda (x) (incf total (* weight x))))
    total))

(defun run (n)
  (loop with numbers = (loop for i from n downto 1 collect i)
        for limit from 1 to n
        sum (weighted-sum (mapcar (lambda (x) (- limit x)) (keep numbers (lambda (x) (<= x limit))))
                          3)))

(benchmark 13499850 #'run 300)
