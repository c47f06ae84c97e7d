;;; See callbacks.balm. The procedures are closures.
(import (chezscheme))
(include "../driver.ss")

(define (each items visit)
  (unless (null? items)
    (visit (car items))
    (each (cdr items) visit)))

(define (keep items wanted?)
  (let ([kept '()])
    (each items (lambda (x) (when (wanted? x) (set! kept (cons x kept)))))
    kept))

(define (weighted-sum items weight)
  (let ([total 0])
    (each items (lambda (x) (set! total (+ total (* weight x)))))
    total))

(define (run n)
  (let ([numbers (reverse (map add1 (iota n)))])
    (do ([limit 1 (+ limit 1)]
         [sum 0 (let ([low (keep numbers (lambda (x) (<= x limit)))])
                  (+ sum (weighted-sum (map (lambda (x) (- limit x)) low) 3)))])
        ((> limit n) sum))))

(benchmark 13499850 run 300)
