;;; See nbody.balm.
(load "../driver.lisp")

(defconstant +solar-mass+ (* 4 pi pi))
(defconstant +year+ 365.24d0)

(defstruct (body (:conc-name nil)) x y z vx vy vz mass)

(defun body (x y z vx vy vz suns)
  (make-body :x x :y y :z z :vx (* vx +year+) :vy (* vy +year+) :vz (* vz +year+)
             :mass (* suns +solar-mass+)))

(defun solar-system ()
  (list
   (body 0d0 0d0 0d0 0d0 0d0 0d0 1d0)
   (body 4.841431442464721d0 -1.1603200440274284d0 -0.10362204447112311d0
         0.001660076642744037d0 0.007699011184197404d0 -6.90460016972063d-05
         0.0009547919384243266d0)
   (body 8.34336671824458d0 4.124798564124305d0 -0.4035234171143214d0
         -0.002767425107268624d0 0.004998528012349172d0 2.3041729757376393d-05
         0.0002858859806661308d0)
   (body 12.894369562139131d0 -15.111151401698631d0 -0.22330757889265573d0
         0.002964601375647616d0 0.0023784717395948095d0 -2.9658956854023756d-05
         4.366244043351563d-05)
   (body 15.379697114850917d0 -25.919314609987964d0 0.17925877295037118d0
         0.0026806777249038932d0 0.001628241700382423d0 -9.515922545197159d-05
         5.1513890204661145d-05)))

(defun balance (bodies)
  (flet ((recoil (velocity)
           (- (/ (loop for b in bodies sum (* (funcall velocity b) (mass b))) +solar-mass+))))
    (let ((sun (first bodies)))
      (setf (vx sun) (recoil #'vx) (vy sun) (recoil #'vy) (vz sun) (recoil #'vz)))))

(defun advance (bodies dt)
  (loop for (a . others) on bodies
        do (dolist (b others)
             (let* ((dx (- (x a) (x b))) (dy (- (y a) (y b))) (dz (- (z a) (z b)))
                    (square (+ (* dx dx) (* dy dy) (* dz dz)))
                    (pull (/ dt (* square (sqrt square)))))
               (decf (vx a) (* dx (mass b) pull))
               (decf (vy a) (* dy (mass b) pull))
               (decf (vz a) (* dz (mass b) pull))
               (incf (vx b) (* dx (mass a) pull))
               (incf (vy b) (* dy (mass a) pull))
               (incf (vz b) (* dz (mass a) pull))))
           (incf (x a) (* dt (vx a)))
           (incf (y a) (* dt (vy a)))
           (incf (z a) (* dt (vz a)))))

(defun norm (dx dy dz)
  (+ (* dx dx) (* dy dy) (* dz dz)))

(defun energy (bodies)
  (let ((total 0d0))
    (loop for (a . others) on bodies
          do (incf total (* 0.5d0 (mass a) (norm (vx a) (vy a) (vz a))))
             (dolist (b others)
               (decf total (/ (* (mass a) (mass b))
                              (sqrt (norm (- (x a) (x b)) (- (y a) (y b)) (- (z a) (z b))))))))
    total))

(defun run (steps)
  (let ((bodies (solar-system)))
    (balance bodies)
    (loop repeat steps do (advance bodies 0.01d0))
    (energy bodies)))

(benchmark -0.1690859889909308d0 #'run 250000)
