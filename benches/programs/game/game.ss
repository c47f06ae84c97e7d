;;; See game.balm.
(import (chezscheme))
(include "../driver.ss")

(define triples '(#(0 1 2) #(3 4 5) #(6 7 8) #(0 3 6) #(1 4 7) #(2 5 8) #(0 4 8) #(2 4 6)))
(define positions 0)

(define (opponent side)
  (if (eq? side 'x) 'o 'x))

(define (has-won? board side)
  (exists (lambda (line)
            (and (eq? (vector-ref board (vector-ref line 0)) side)
                 (eq? (vector-ref board (vector-ref line 1)) side)
                 (eq? (vector-ref board (vector-ref line 2)) side)))
          triples))

(define (free-squares board)
  (do ([square 8 (- square 1)]
       [free '() (if (eq? (vector-ref board square) 'empty) (cons square free) free)])
      ((< square 0) free)))

(define (after board square side)
  (let ([copy (vector-copy board)])
    (vector-set! copy square side)
    copy))

(define (best board side alpha beta)
  (set! positions (+ positions 1))
  (if (has-won? board (opponent side))
      (cons -1 #f)
      (let ([moves (free-squares board)])
        (if (null? moves) (cons 0 #f) (choose board side moves #f alpha beta)))))

(define (choose board side moves choice alpha beta)
  (if (or (null? moves) (>= alpha beta))
      (cons alpha choice)
      (let ([score (- (car (best (after board (car moves) side) (opponent side) (- beta) (- alpha))))])
        (if (> score alpha)
            (choose board side (cdr moves) (car moves) score beta)
            (choose board side (cdr moves) choice alpha beta)))))

(define (play side)
  (set! positions 0)
  (let loop ([board (make-vector 9 'empty)] [side side])
    (let ([move (cdr (best board side -2 2))])
      (if move (loop (after board move side) (opponent side)) positions))))

(benchmark 21653 play 'x)
