;;; See mandelbrot.balm.
(import (chezscheme))
(include "../driver.ss")

(define (escapes cr ci)
  (let loop ([turn 0] [zr2 0.0] [zi2 0.0] [im 0.0])
    (cond [(> (+ zr2 zi2) 4.0) 1]
          [(= turn 50) 0]
          [else (let* ([re (+ (- zr2 zi2) cr)]
                       [im (+ (* 2.0 re im) ci)])
                  (loop (+ turn 1) (* re re) (* im im) im))])))

(define (add-row sum ci n)
  (let loop ([x 0] [sum sum] [byte 0] [bits 1])
    (if (= x n)
        sum
        (let ([byte (+ (* 2 byte) (escapes (- (/ (* 2.0 x) n) 1.5) ci))])
          (if (or (= bits 8) (= x (- n 1)))
              (loop (+ x 1) (logxor sum (ash byte (- 8 bits))) 0 1)
              (loop (+ x 1) sum byte (+ bits 1)))))))

(define (mandelbrot n)
  (do ([y 0 (+ y 1)]
       [sum 0 (add-row sum (- (/ (* 2.0 y) n) 1.0) n)])
      ((= y n) sum)))

(benchmark 191 mandelbrot 500)
