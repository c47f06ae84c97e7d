;;; See rewriter.balm.
(import (chezscheme))
(include "../driver.ss")

;; Gives the extended bindings, or #f.
(define (match pattern term found)
  (if (pair? pattern)
      (and (eq? (car pattern) (car term)) (match-all (cdr pattern) (cdr term) found))
      (cons (cons pattern term) found)))

(define (match-all patterns terms found)
  (if (or (not found) (null? patterns))
      found
      (match-all (cdr patterns) (cdr terms) (match (car patterns) (car terms) found))))

(define (rewrite term bindings)
  (if (pair? term)
      (apply-rules (cons (car term) (rewrite-all (cdr term) bindings)))
      (cdr (assq term bindings))))

(define (rewrite-all terms bindings)
  (if (null? terms)
      '()
      (cons (rewrite (car terms) bindings) (rewrite-all (cdr terms) bindings))))

(define (apply-rules term)
  (let loop ([rules (getprop (car term) 'rules '())])
    (cond [(null? rules) term]
          [(match (caar rules) term '()) => (lambda (found) (rewrite (cadar rules) found))]
          [else (loop (cdr rules))])))

(define (numeral n)
  (if (= n 0) '(zero) (list 's (numeral (- n 1)))))

(define (successors term)
  (if (eq? (car term) 's) (+ 1 (successors (cadr term))) 0))

(define (run m n)
  (successors (rewrite '(add (fact m) (fib n)) `((m . ,(numeral m)) (n . ,(numeral n))))))

(putprop 'add 'rules '(((add (zero) y) y)
                       ((add (s x) y) (s (add x y)))))
(putprop 'mul 'rules '(((mul (zero) y) (zero))
                       ((mul (s x) y) (add y (mul x y)))))
(putprop 'fact 'rules '(((fact (zero)) (s (zero)))
                        ((fact (s x)) (mul (s x) (fact x)))))
(putprop 'fib 'rules '(((fib (s (s x))) (add (fib (s x)) (fib x)))
                       ((fib x) x)))

(benchmark 1330 run 6 15)
