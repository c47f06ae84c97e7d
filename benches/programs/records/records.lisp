;;; See records.balm.
(load "../driver.lisp")

(defvar *state*)

(declaim (inline point))
(defstruct (point (:constructor point (x y))) x y)
(defstruct node point (visits 0) low high)

(defun next-random ()
  (setf *state* (logand (+ (* *state* 1309) 13849) 65535)))

(defun add (a b)
  (point (+ (point-x a) (point-x b)) (+ (point-y a) (point-y b))))

(defun belowp (a b across)
  (if across (< (point-x a) (point-x b)) (< (point-y a) (point-y b))))

(defun insert (tree p across)
  (cond ((null tree) (make-node :point p))
        (t (incf (node-visits tree))
           (if (belowp p (node-point tree) across)
               (setf (node-low tree) (insert (node-low tree) p (not across)))
               (setf (node-high tree) (insert (node-high tree) p (not across))))
           tree)))

(defun total (tree)
  (if (null tree)
      (point 0 0)
      (add (add (node-point tree) (point (node-visits tree) 0))
           (add (total (node-low tree)) (total (node-high tree))))))

(defun run (n sums)
  (let ((*state* 74755) (tree nil) (sum (point 0 0)))
    (loop repeat n do (setf tree (insert tree (point (next-random) (next-random)) t)))
    (loop repeat sums do (setf sum (add sum (total tree))))
    (- (point-x sum) (point-y sum))))

(benchmark 13674800 #'run 1000 10)
