;;; See tables.balm.
(import (chezscheme))
(include "../driver.ss")

(define state 0)

(define (next-random limit)
  (set! state (logand (+ (* state 1309) 13849) 65535))
  (remainder state limit))

(define words
  (list->vector (map (lambda (i) (format "word~d" (* i i))) (cdr (iota 501)))))

(define (tally! table key)
  (hashtable-update! table key add1 0))

(define (squares table)
  (let ([sum 0])
    (vector-for-each (lambda (count) (set! sum (+ sum (* count count)))) (hashtable-values table))
    sum))

(define (run n)
  (set! state 74755)
  (let ([numbers (make-eqv-hashtable)] [strings (make-hashtable string-hash string=?)])
    (for (_ 1 (* 4 n)) (tally! numbers (* (next-random n) 7919)))
    (for (_ 1 n) (hashtable-delete! numbers (* (next-random (* 2 n)) 7919)))
    (for (_ 1 n) (tally! strings (vector-ref words (next-random 500))))
    (+ (squares numbers) (squares strings))))

(benchmark 112980 run 5000)
