;;; See sieve.balm.
(import (chezscheme))
(include "../driver.ss")

(define (sieve limit)
  (let ([prime (make-vector (+ limit 1) #t)])
    (let loop ([i 2] [primes 0])
      (cond [(> i limit) primes]
            [(vector-ref prime i)
             (do ([k (+ i i) (+ k i)]) ((> k limit))
               (vector-set! prime k #f))
             (loop (+ i 1) (+ primes 1))]
            [else (loop (+ i 1) primes)]))))

(benchmark 669 sieve 5000)
