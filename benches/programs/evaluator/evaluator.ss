;;; See evaluator.balm.
(import (chezscheme))
(include "../driver.ss")

(define (combine kind a b c)
  (case kind
    [(add) (lambda (env) (+ (a env) (b env)))]
    [(mul) (lambda (env) (* (a env) (b env)))]
    [(div) (lambda (env) (quotient (a env) (b env)))]
    [(rem) (lambda (env) (remainder (a env) (b env)))]
    [(less) (lambda (env) (< (a env) (b env)))]
    [(seq) (lambda (env) (a env) (b env))]
    [(loop) (lambda (env) (do () ((not (a env))) (b env)))]
    [else (lambda (env) (if (a env) (b env) (c env)))]))

(define (generate tree)
  (cond [(number? tree) (lambda (env) tree)]
        [(eq? (car tree) 'get)
         (let ([slot (cadr tree)]) (lambda (env) (vector-ref env slot)))]
        [(eq? (car tree) 'set)
         (let ([slot (cadr tree)] [a (generate (caddr tree))])
           (lambda (env) (vector-set! env slot (a env))))]
        [else (combine (car tree) (generate (cadr tree)) (generate (caddr tree))
                       (and (pair? (cdddr tree)) (generate (cadddr tree))))]))

(define program
  '(seq
    (loop (less 0 (get 0))
      (seq (set 1 (get 0))
        (seq (loop (less 1 (get 1))
               (seq (set 1 (test (less 0 (rem (get 1) 2)) (add (mul 3 (get 1)) 1) (div (get 1) 2)))
                    (set 2 (add (get 2) 1))))
             (set 0 (add (get 0) -1)))))
    (get 2)))

(define (run n)
  ((generate program) (vector n 0 0)))

(benchmark 14167 run 300)
