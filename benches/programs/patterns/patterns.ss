;;; See patterns.balm. Quasiquote builds, and accessors take apart.
(import (chezscheme))
(include "../driver.ss")

(define (formula n)
  (if (< n 2)
      n
      (let ([a (formula (- n 1))] [b (formula (- n 2))])
        (case (remainder n 3)
          [(0) `((,a + 0) + ,b)]
          [(1) `(,a - (- ,b))]
          [else `((,a * 1) + ,b)]))))

(define (simplify e)
  (cond [(not (pair? e)) e]
        [(null? (cddr e)) (vector (car e) (simplify (cadr e)))]
        [else (let ([a (car e)] [op (cadr e)] [b (caddr e)])
                (if (or (and (eq? op '+) (eqv? b 0)) (and (eq? op '*) (eqv? b 1)))
                    (simplify a)
                    (vector op (simplify a) (simplify b))))]))

(define (worth tree)
  (cond [(not (vector? tree)) tree]
        [(eq? (vector-ref tree 0) '+) (+ (worth (vector-ref tree 1)) (worth (vector-ref tree 2)))]
        [(= (vector-length tree) 3) (- (worth (vector-ref tree 1)) (worth (vector-ref tree 2)))]
        [else (- (worth (vector-ref tree 1)))]))

(define (run n)
  (worth (simplify (formula n))))

(benchmark 6765 run 20)
