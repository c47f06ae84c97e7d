;;; See tak.balm.
(load "../driver.lisp")

(defun tak (x y z)
  (if (< y x)
      (tak (tak (1- x) y z) (tak (1- y) z x) (tak (1- z) x y))
      z))

(benchmark 9 #'tak 24 16 8)
