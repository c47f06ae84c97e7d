;;; See permute.balm.
(load "../driver.lisp")

(defvar *calls*)

(defun permute (v n)
  (incf *calls*)
  (when (plusp n)
    (let ((last (1- n)))
      (permute v last)
      (loop for i from last downto 0
            do (rotatef (svref v last) (svref v i))
               (permute v last)
               (rotatef (svref v last) (svref v i))))))

(defun run (n)
  (let ((*calls* 0))
    (permute (coerce (loop for i below n collect i) 'vector) n)
    *calls*))

(benchmark 8660 #'run 6)
