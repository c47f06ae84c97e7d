;;; See expressions.balm. The terms are closures.
(import (chezscheme))
(include "../driver.ss")

(define (series n term)
  (do ([k 1 (+ k 1)] [total 0 (+ total (term k))])
      ((> k n) total)))

(define (run n modulus)
  (+ (series n (lambda (k) (* k k)))
     (series n (lambda (k) (remainder k modulus)))
     (series n (lambda (k) (if (> (+ k k) n) (- n k) k)))
     (series (quotient n 100) (lambda (k) (series k (lambda (k) (- (* 2 k) 1)))))))

(benchmark 333408703348 run 10000 7)
