;;; See pipelines.balm.
(import (chezscheme))
(include "../driver.ss")

(define (transform f l)
  (if (null? l) '() (cons (f (car l)) (transform f (cdr l)))))

(define (keep f l)
  (cond [(null? l) '()]
        [(f (car l)) (cons (car l) (keep f (cdr l)))]
        [else (keep f (cdr l))]))

(define (fold f sum l)
  (if (null? l) sum (fold f (f sum (car l)) (cdr l))))

(define (compose f g)
  (lambda (x) (f (g x))))

(define (pass k numbers)
  (fold (lambda (sum x) (- (+ sum x) k)) 0
        (transform (compose (lambda (x) (+ x k)) (lambda (x) (* x k)))
                   (keep (lambda (x) (> x k))
                         (transform (lambda (x) (- (+ x k) 50)) numbers)))))

(define (run n)
  (let ([numbers (map add1 (iota n))])
    (do ([k 1 (+ k 1)] [sum 0 (+ sum (pass k numbers))])
        ((> k n) sum))))

(benchmark 23356250 run 100)
