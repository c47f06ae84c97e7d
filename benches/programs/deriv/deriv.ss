;;; See deriv.balm.
(import (chezscheme))
(include "../driver.ss")

(define (deriv e)
  (if (pair? e)
      (case (car e)
        [(+ -) (cons (car e) (map deriv (cdr e)))]
        [(*) (list '* e (cons '+ (map relative-deriv (cdr e))))]
        [else (error 'deriv "unknown" (car e))])
      (if (eq? e 'x) 1 0)))

(define (relative-deriv e)
  (list '/ (deriv e) e))

(define (run e n)
  (do ([i 0 (+ i 1)] [result #f (deriv e)])
      ((= i n) result)))

(benchmark '(+ (* (* 3 x x) (+ (/ 0 3) (/ 1 x) (/ 1 x)))
               (* (* a x x) (+ (/ 0 a) (/ 1 x) (/ 1 x)))
               (* (* b x) (+ (/ 0 b) (/ 1 x)))
               0)
           run '(+ (* 3 x x) (* a x x) (* b x) 5) 5000)
