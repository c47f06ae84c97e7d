;;; See takl.balm.
(import (chezscheme))
(include "../driver.ss")

(define (counter n)
  (if (> n 0) (cons n (counter (- n 1))) '()))

(define (shorter? a b)
  (and (pair? b) (or (null? a) (shorter? (cdr a) (cdr b)))))

(define (takl x y z)
  (if (shorter? y x)
      (takl (takl (cdr x) y z) (takl (cdr y) z x) (takl (cdr z) x y))
      z))

(define (run x y z)
  (length (takl (counter x) (counter y) (counter z))))

(benchmark 9 run 24 16 8)
