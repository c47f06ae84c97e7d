;;; See takl.balm.
(load "../driver.lisp")

(defun counter (n)
  (loop for i from n downto 1 collect i))

(defun shorter (a b)
  (and b (or (null a) (shorter (cdr a) (cdr b)))))

(defun takl (x y z)
  (if (shorter y x)
      (takl (takl (cdr x) y z) (takl (cdr y) z x) (takl (cdr z) x y))
      z))

(defun run (x y z)
  (length (takl (counter x) (counter y) (counter z))))

(benchmark 9 #'run 24 16 8)
