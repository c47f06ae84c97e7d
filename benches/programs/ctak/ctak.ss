;;; See ctak.balm.
(import (chezscheme))
(include "../driver.ss")

(define (ctak x y z)
  (call/cc (lambda (return) (descend return x y z))))

(define (descend return x y z)
  (if (< y x)
      (descend return (ctak (- x 1) y z) (ctak (- y 1) z x) (ctak (- z 1) x y))
      (return z)))

(benchmark 9 ctak 24 16 8)
