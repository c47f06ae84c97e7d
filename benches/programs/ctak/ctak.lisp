;;; See ctak.balm.
(load "../driver.lisp")

(defun ctak (x y z)
  (catch 'result (descend x y z)))

(defun descend (x y z)
  (if (< y x)
      (descend (ctak (1- x) y z) (ctak (1- y) z x) (ctak (1- z) x y))
      (throw 'result z)))

(benchmark 9 #'ctak 24 16 8)
