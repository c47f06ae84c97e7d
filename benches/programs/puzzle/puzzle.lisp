;;; See puzzle.balm.
(load "../driver.lisp")

(defvar *pieces*)
(defvar *stock*)
(defvar *filled*)
(defvar *trials*)

(defstruct piece class shape)

(defun cell (x y z)
  (+ x (* 8 (+ y (* 8 z)))))

(defun fill-block (cells state dx dy dz corner)
  (dotimes (x (1+ dx) cells)
    (dotimes (y (1+ dy))
      (dotimes (z (1+ dz))
        (setf (svref cells (+ corner (cell x y z))) state)))))

(defun block-piece (block)
  (destructuring-bind (class dx dy dz) block
    (let ((covers (make-array (1+ (cell dx dy dz)) :initial-element nil)))
      (make-piece :class class :shape (fill-block covers t dx dy dz 0)))))

(defun fits (piece corner)
  (let ((covers (piece-shape piece)))
    (dotimes (k (length covers) t)
      (when (and (svref covers k) (svref *filled* (+ corner k)))
        (return nil)))))

(defun mark (piece corner state)
  (let ((covers (piece-shape piece)))
    (dotimes (k (length covers))
      (when (svref covers k)
        (setf (svref *filled* (+ corner k)) state)))))

(defun place (piece corner)
  (mark piece corner t)
  (decf (svref *stock* (piece-class piece)))
  (loop for k from corner below (length *filled*)
        unless (svref *filled* k) return k
        finally (return 0)))

(defun lift (piece corner)
  (mark piece corner nil)
  (incf (svref *stock* (piece-class piece))))

(defun trial (corner)
  (incf *trials*)
  (dolist (piece *pieces*)
    (when (and (plusp (svref *stock* (piece-class piece))) (fits piece corner))
      (let ((next (place piece corner)))
        (when (or (trial next) (zerop next))
          (return t))
        (lift piece corner)))))

(defun run (blocks)
  (let ((*pieces* (mapcar #'block-piece blocks))
        (*stock* (vector 13 3 1 1))
        (*filled* (fill-block (make-array 512 :initial-element t) nil 4 4 4 (cell 1 1 1)))
        (*trials* 0))
    (and (trial (place (first *pieces*) (cell 1 1 1))) *trials*)))

(benchmark 2005 #'run
           '((0 3 1 0) (0 1 0 3) (0 0 3 1) (0 1 3 0) (0 3 0 1) (0 0 1 3)
             (1 2 0 0) (1 0 2 0) (1 0 0 2) (2 1 1 0) (2 1 0 1) (2 0 1 1) (3 1 1 1)))
