;;; See adders.balm.
(import (chezscheme))
(include "../driver.ss")

(define (adder n)
  (lambda (x) (+ x n)))

(define (run n)
  (let ([adders (make-vector n)] [sum 0])
    (for (i 1 n) (vector-set! adders (- i 1) (adder i)))
    (for (round 1 10) (for (i 0 (- n 1)) (set! sum ((vector-ref adders i) sum))))
    sum))

(benchmark 20010000 run 2000)
