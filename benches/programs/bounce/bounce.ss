;;; See bounce.balm.
(import (chezscheme))
(include "../driver.ss")

(define-record-type ball (fields (mutable x) (mutable y) (mutable dx) (mutable dy)))

(define wall 500)
(define state 0)

(define (next-random limit)
  (set! state (logand (+ (* state 1309) 13849) 65535))
  (remainder state limit))

(define (random-ball)
  (let* ([x (next-random wall)] [y (next-random wall)]
         [dx (- (next-random 300) 150)] [dy (- (next-random 300) 150)])
    (make-ball x y dx dy)))

(define (bounce! ball)
  (let ([x (+ (ball-x ball) (ball-dx ball))]
        [y (+ (ball-y ball) (ball-dy ball))]
        [hit #f])
    (ball-x-set! ball x)
    (ball-y-set! ball y)
    (when (> x wall) (ball-x-set! ball wall) (ball-dx-set! ball (- (abs (ball-dx ball)))) (set! hit #t))
    (when (< x 0) (ball-x-set! ball 0) (ball-dx-set! ball (abs (ball-dx ball))) (set! hit #t))
    (when (> y wall) (ball-y-set! ball wall) (ball-dy-set! ball (- (abs (ball-dy ball)))) (set! hit #t))
    (when (< y 0) (ball-y-set! ball 0) (ball-dy-set! ball (abs (ball-dy ball))) (set! hit #t))
    hit))

(define (run n turns)
  (set! state 74755)
  (let ([balls (make-vector n)] [hits 0])
    (for (i 0 (- n 1)) (vector-set! balls i (random-ball)))
    (for (turn 1 turns)
      (for (i 0 (- n 1))
        (when (bounce! (vector-ref balls i)) (set! hits (+ hits 1)))))
    hits))

(benchmark 1331 run 100 50)
