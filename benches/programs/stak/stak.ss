;;; See stak.balm.
(import (chezscheme))
(include "../driver.ss")

(define x #f)
(define y #f)
(define z #f)

(define (stak new-x new-y new-z)
  (fluid-let ([x new-x] [y new-y] [z new-z])
    (descend)))

(define (descend)
  (if (< y x)
      (stak (stak (- x 1) y z) (stak (- y 1) z x) (stak (- z 1) x y))
      z))

(benchmark 9 stak 24 16 8)
