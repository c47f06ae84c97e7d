;;; See nbody.balm.
(import (chezscheme))
(include "../driver.ss")

(define solar-mass (* 4 3.141592653589793 3.141592653589793))
(define year 365.24)

(define-record-type body
  (fields (mutable x x x!) (mutable y y y!) (mutable z z z!)
          (mutable vx vx vx!) (mutable vy vy vy!) (mutable vz vz vz!)
          (immutable mass mass)))

(define (new-body x y z vx vy vz suns)
  (make-body x y z (* vx year) (* vy year) (* vz year) (* suns solar-mass)))

(define (solar-system)
  (list
   (new-body 0.0 0.0 0.0 0.0 0.0 0.0 1.0)
   (new-body 4.841431442464721 -1.1603200440274284 -0.10362204447112311
             0.001660076642744037 0.007699011184197404 -6.90460016972063e-05
             0.0009547919384243266)
   (new-body 8.34336671824458 4.124798564124305 -0.4035234171143214
             -0.002767425107268624 0.004998528012349172 2.3041729757376393e-05
             0.0002858859806661308)
   (new-body 12.894369562139131 -15.111151401698631 -0.22330757889265573
             0.002964601375647616 0.0023784717395948095 -2.9658956854023756e-05
             4.366244043351563e-05)
   (new-body 15.379697114850917 -25.919314609987964 0.17925877295037118
             0.0026806777249038932 0.001628241700382423 -9.515922545197159e-05
             5.1513890204661145e-05)))

(define (balance! bodies)
  (define (recoil velocity)
    (- (/ (fold-left (lambda (sum b) (+ sum (* (velocity b) (mass b)))) 0.0 bodies) solar-mass)))
  (let ([sun (car bodies)])
    (vx! sun (recoil vx))
    (vy! sun (recoil vy))
    (vz! sun (recoil vz))))

(define (norm dx dy dz)
  (+ (* dx dx) (* dy dy) (* dz dz)))

(define (attract! a b dt)
  (let* ([dx (- (x a) (x b))] [dy (- (y a) (y b))] [dz (- (z a) (z b))]
         [square (norm dx dy dz)]
         [pull (/ dt (* square (sqrt square)))])
    (vx! a (- (vx a) (* dx (mass b) pull)))
    (vy! a (- (vy a) (* dy (mass b) pull)))
    (vz! a (- (vz a) (* dz (mass b) pull)))
    (vx! b (+ (vx b) (* dx (mass a) pull)))
    (vy! b (+ (vy b) (* dy (mass a) pull)))
    (vz! b (+ (vz b) (* dz (mass a) pull)))))

(define (advance! bodies dt)
  (unless (null? bodies)
    (let ([a (car bodies)])
      (for-each (lambda (b) (attract! a b dt)) (cdr bodies))
      (x! a (+ (x a) (* dt (vx a))))
      (y! a (+ (y a) (* dt (vy a))))
      (z! a (+ (z a) (* dt (vz a)))))
    (advance! (cdr bodies) dt)))

(define (potential a b)
  (/ (* (mass a) (mass b)) (sqrt (norm (- (x a) (x b)) (- (y a) (y b)) (- (z a) (z b))))))

(define (energy bodies total)
  (if (null? bodies)
      total
      (let ([a (car bodies)])
        (energy (cdr bodies)
                (fold-left (lambda (total b) (- total (potential a b)))
                           (+ total (* 0.5 (mass a) (norm (vx a) (vy a) (vz a))))
                           (cdr bodies))))))

(define (run steps)
  (let ([bodies (solar-system)])
    (balance! bodies)
    (for (_ 1 steps) (advance! bodies 0.01))
    (energy bodies 0.0)))

(benchmark -0.1690859889909308 run 250000)
