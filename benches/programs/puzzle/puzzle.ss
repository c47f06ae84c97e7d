;;; See puzzle.balm.
(import (chezscheme))
(include "../driver.ss")

(define-record-type piece (fields class shape))

(define stock (make-vector 4))
(define filled (make-vector 512))
(define trials 0)

(define (cell x y z)
  (+ x (* 8 (+ y (* 8 z)))))

(define (fill-block! cells state dx dy dz corner)
  (for (x 0 dx) (for (y 0 dy) (for (z 0 dz) (vector-set! cells (+ corner (cell x y z)) state)))))

(define (block-piece class dx dy dz)
  (let ([covers (make-vector (+ (cell dx dy dz) 1) #f)])
    (fill-block! covers #t dx dy dz 0)
    (make-piece class covers)))

(define (fits? piece corner)
  (let ([covers (piece-shape piece)])
    (let loop ([k 0])
      (cond [(= k (vector-length covers)) #t]
            [(and (vector-ref covers k) (vector-ref filled (+ corner k))) #f]
            [else (loop (+ k 1))]))))

(define (mark! piece corner state change)
  (let ([covers (piece-shape piece)] [class (piece-class piece)])
    (for (k 0 (- (vector-length covers) 1))
      (when (vector-ref covers k) (vector-set! filled (+ corner k) state)))
    (vector-set! stock class (+ (vector-ref stock class) change))))

(define (place! piece corner)
  (mark! piece corner #t -1)
  (let loop ([k corner])
    (cond [(= k (vector-length filled)) 0]
          [(vector-ref filled k) (loop (+ k 1))]
          [else k])))

(define (trial pieces corner)
  (set! trials (+ trials 1))
  (exists (lambda (piece)
            (and (> (vector-ref stock (piece-class piece)) 0)
                 (fits? piece corner)
                 (let ([next (place! piece corner)])
                   (or (trial pieces next)
                       (= next 0)
                       (begin (mark! piece corner #f 1) #f)))))
          pieces))

(define (run blocks)
  (let ([pieces (map (lambda (block) (apply block-piece block)) blocks)])
    (for-each (lambda (class count) (vector-set! stock class count)) (iota 4) '(13 3 1 1))
    (vector-fill! filled #t)
    (fill-block! filled #f 4 4 4 (cell 1 1 1))
    (set! trials 0)
    (and (trial pieces (place! (car pieces) (cell 1 1 1))) trials)))

(benchmark 2005 run
           '((0 3 1 0) (0 1 0 3) (0 0 3 1) (0 1 3 0) (0 3 0 1) (0 0 1 3)
             (1 2 0 0) (1 0 2 0) (1 0 0 2) (2 1 1 0) (2 1 0 1) (2 0 1 1) (3 1 1 1)))
