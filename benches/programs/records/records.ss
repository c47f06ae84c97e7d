;;; See records.balm.
(import (chezscheme))
(include "../driver.ss")

(define-record-type point (sealed #t) (fields x y))
(define-record-type node (sealed #t) (fields point (mutable visits) (mutable low) (mutable high)))

(define state 0)

(define (next-random)
  (set! state (logand (+ (* state 1309) 13849) 65535))
  state)

(define (add a b)
  (make-point (+ (point-x a) (point-x b)) (+ (point-y a) (point-y b))))

(define (below? a b across)
  (if across (< (point-x a) (point-x b)) (< (point-y a) (point-y b))))

(define (insert! tree p across)
  (cond [(not tree) (make-node p 0 #f #f)]
        [else (node-visits-set! tree (+ (node-visits tree) 1))
              (if (below? p (node-point tree) across)
                  (node-low-set! tree (insert! (node-low tree) p (not across)))
                  (node-high-set! tree (insert! (node-high tree) p (not across))))
              tree]))

(define (total tree)
  (if tree
      (add (add (node-point tree) (make-point (node-visits tree) 0))
           (add (total (node-low tree)) (total (node-high tree))))
      (make-point 0 0)))

(define (run n sums)
  (set! state 74755)
  (let ([tree #f] [sum (make-point 0 0)])
    (for (_ 1 n)
      (let* ([x (next-random)] [y (next-random)])
        (set! tree (insert! tree (make-point x y) #t))))
    (for (_ 1 sums) (set! sum (add sum (total tree))))
    (- (point-x sum) (point-y sum))))

(benchmark 13674800 run 1000 10)
