;;; See div2.balm.
(import (chezscheme))
(include "../driver.ss")

(define (halve-by-loop items)
  (do ([rest items (cddr rest)]
       [half '() (cons (car rest) half)])
      ((null? rest) half)))

(define (halve-by-recursion items)
  (if (null? items) '() (cons (car items) (halve-by-recursion (cddr items)))))

(define (run n turns)
  (let ([items (iota n)])
    (do ([i 0 (+ i 1)]
         [a '() (halve-by-loop items)]
         [b '() (halve-by-recursion items)])
        ((= i turns) (+ (length a) (length b))))))

(benchmark 200 run 200 1200)
