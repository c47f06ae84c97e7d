;;; See stak.balm.
(load "../driver.lisp")

(defvar *x*)
(defvar *y*)
(defvar *z*)

(defun stak (*x* *y* *z*)
  (descend))

(defun descend ()
  (if (< *y* *x*)
      (stak (stak (1- *x*) *y* *z*) (stak (1- *y*) *z* *x*) (stak (1- *z*) *x* *y*))
      *z*))

(benchmark 9 #'stak 24 16 8)
