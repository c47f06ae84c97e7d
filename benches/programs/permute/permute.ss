;;; See permute.balm.
(import (chezscheme))
(include "../driver.ss")

(define calls 0)

(define (swap! v i j)
  (let ([held (vector-ref v i)])
    (vector-set! v i (vector-ref v j))
    (vector-set! v j held)))

(define (permute! v n)
  (set! calls (+ calls 1))
  (when (> n 0)
    (let ([last (- n 1)])
      (permute! v last)
      (do ([i last (- i 1)]) ((< i 0))
        (swap! v last i)
        (permute! v last)
        (swap! v last i)))))

(define (run n)
  (set! calls 0)
  (permute! (list->vector (iota n)) n)
  calls)

(benchmark 8660 run 6)
