;;; See bounce.balm.
(load "../driver.lisp")

(defconstant +wall+ 500)
(defvar *state*)

(defstruct ball x y dx dy)

(defun next-random (limit)
  (mod (setf *state* (logand (+ (* *state* 1309) 13849) 65535)) limit))

(defun random-ball ()
  (make-ball :x (next-random +wall+) :y (next-random +wall+)
             :dx (- (next-random 300) 150) :dy (- (next-random 300) 150)))

(defun bounce (ball)
  (with-accessors ((x ball-x) (y ball-y) (dx ball-dx) (dy ball-dy)) ball
    (let (hit)
      (incf x dx)
      (incf y dy)
      (when (> x +wall+) (setf x +wall+ dx (- (abs dx)) hit t))
      (when (< x 0) (setf x 0 dx (abs dx) hit t))
      (when (> y +wall+) (setf y +wall+ dy (- (abs dy)) hit t))
      (when (< y 0) (setf y 0 dy (abs dy) hit t))
      hit)))

(defun run (n turns)
  (let* ((*state* 74755)
         (balls (loop repeat n collect (random-ball))))
    (loop repeat turns
          sum (loop for ball in balls count (bounce ball)))))

(benchmark 1331 #'run 100 50)
