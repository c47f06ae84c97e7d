;;; See destructive.balm.
(import (chezscheme))
(include "../driver.ss")

(define (stamp! pairs n mark)
  (cond [(= n 0) pairs]
        [else (set-car! pairs mark)
              (stamp! (cdr pairs) (- n 1) mark)]))

(define (cut! rows mark)
  (let ([half (quotient (length (car rows)) 2)])
    (if (= half 0)
        (begin (set-car! rows '()) '())
        (let* ([middle (stamp! (car rows) (- half 1) mark)]
               [back (cdr middle)])
          (set-cdr! middle '())
          back))))

(define (refill! rows n)
  (unless (null? rows)
    (set-car! rows (append! (if (null? (car rows)) (list '()) (car rows)) (make-list n '())))
    (refill! (cdr rows) n)))

(define (pass-along! rows mark)
  (unless (null? (cdr rows))
    (let ([middle (stamp! (cadr rows) (quotient (length (cadr rows)) 2) mark)])
      (set-cdr! middle (cut! rows mark)))
    (pass-along! (cdr rows) mark)))

(define (run turns n)
  (let ([rows (make-list 10 '())])
    (do ([turn turns (- turn 1)]) ((= turn 0) (map length rows))
      (if (null? (car rows)) (refill! rows n) (pass-along! rows turn)))))

(benchmark '(3 3 4 4 5 5 5 5 5 21) run 600 50)
