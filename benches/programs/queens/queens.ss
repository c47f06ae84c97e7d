;;; See queens.balm.
(import (chezscheme))
(include "../driver.ss")

(define (queens n)
  (define queen (make-vector n))
  (define row-taken (make-vector n #f))
  (define rise-taken (make-vector (* 2 n) #f))
  (define fall-taken (make-vector (* 2 n) #f))
  (define (occupy! row column state)
    (vector-set! row-taken row state)
    (vector-set! rise-taken (+ column row) state)
    (vector-set! fall-taken (+ (- column row) n) state))
  (define (attacked? row column)
    (or (vector-ref row-taken row)
        (vector-ref rise-taken (+ column row))
        (vector-ref fall-taken (+ (- column row) n))))
  (define (place column)
    (let loop ([row 0])
      (cond [(= row n) #f]
            [(attacked? row column) (loop (+ row 1))]
            [else (vector-set! queen column row)
                  (occupy! row column #t)
                  (or (= (+ column 1) n)
                      (place (+ column 1))
                      (begin (occupy! row column #f) (loop (+ row 1))))])))
  (and (place 0) queen))

(define (run n turns)
  (do ([i 0 (+ i 1)] [result #f (queens n)])
      ((= i turns) result)))

(benchmark '#(0 4 7 5 2 6 1 3) run 8 10)
