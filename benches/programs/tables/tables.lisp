;;; See tables.balm.
(load "../driver.lisp")

(defvar *state*)

(defun next-random (limit)
  (mod (setf *state* (logand (+ (* *state* 1309) 13849) 65535)) limit))

(defparameter *words*
  (coerce (loop for i from 1 to 500 collect (format nil "word~d" (* i i))) 'vector))

(defun tally (table key)
  (incf (gethash key table 0)))

(defun squares (table)
  (loop for count being the hash-values of table sum (* count count)))

(defun run (n)
  (let ((*state* 74755)
        (numbers (make-hash-table))
        (strings (make-hash-table :test #'equal)))
    (loop repeat (* 4 n) do (tally numbers (* (next-random n) 7919)))
    (loop repeat n do (remhash (* (next-random (* 2 n)) 7919) numbers))
    (loop repeat n do (tally strings (svref *words* (next-random 500))))
    (+ (squares numbers) (squares strings))))

(benchmark 112980 #'run 5000)
