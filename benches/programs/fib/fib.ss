;;; See fib.balm.
(import (chezscheme))
(include "../driver.ss")

(define (fib n)
  (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))

(benchmark 5702887 fib 34)
