;;; See storage.balm.
(import (chezscheme))
(include "../driver.ss")

(define state 0)
(define nodes 0)

(define (next-random)
  (set! state (logand (+ (* state 1309) 13849) 65535))
  state)

(define (build depth)
  (set! nodes (+ nodes 1))
  (if (= depth 1)
      (make-vector (+ (remainder (next-random) 10) 1) #f)
      (let ([node (make-vector 4)])
        (for (i 0 3) (vector-set! node i (build (- depth 1))))
        node)))

(define tree (make-parameter #f))

(define (run depth)
  (set! state 74755)
  (set! nodes 0)
  (tree (build depth))
  nodes)

(benchmark 5461 run 7)
