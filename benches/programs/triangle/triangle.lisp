;;; See triangle.balm.
(load "../driver.lisp")

(defvar *from* #(1 2 4 3 5 6 1 3 6 2 5 4 11 12 13 7 8 4 4 7 11 8 12 13 6 10 15 9 14 13 13 14 15 9 10 6))
(defvar *over* #(2 4 7 5 8 9 3 6 10 5 9 8 12 13 14 8 9 5 2 4 7 5 8 9 3 6 10 5 9 8 12 13 14 8 9 5))
(defvar *onto* #(4 7 11 8 12 13 6 10 15 9 14 13 13 14 15 9 10 6 1 2 4 3 5 6 1 3 6 2 5 4 11 12 13 7 8 4))
(defvar *pegs*)
(defvar *path*)
(defvar *solutions*)

(defmacro peg (holes jump)
  `(svref *pegs* (svref ,holes ,jump)))

(defun try (jump depth)
  (when (and (peg *from* jump) (peg *over* jump) (not (peg *onto* jump)))
    (setf (peg *from* jump) nil (peg *over* jump) nil (peg *onto* jump) t
          (svref *path* depth) jump)
    (if (= (1+ depth) (length *path*))
        (push (coerce *path* 'list) *solutions*)
        (dotimes (next 36) (try next (1+ depth))))
    (setf (peg *from* jump) t (peg *over* jump) t (peg *onto* jump) nil)))

(defun run (opening jumps)
  (let ((*pegs* (make-array 16 :initial-element t))
        (*path* (make-array jumps))
        (*solutions* '()))
    (setf (svref *pegs* 5) nil)
    (try opening 0)
    (length *solutions*)))

(benchmark 775 #'run 22 13)
