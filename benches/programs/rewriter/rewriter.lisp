;;; See rewriter.balm.
(load "../driver.lisp")

(setf (get 'add 'rules) '(((add (zero) y) y)
                          ((add (s x) y) (s (add x y))))
      (get 'mul 'rules) '(((mul (zero) y) (zero))
                          ((mul (s x) y) (add y (mul x y))))
      (get 'fact 'rules) '(((fact (zero)) (s (zero)))
                           ((fact (s x)) (mul (s x) (fact x))))
      (get 'fib 'rules) '(((fib (s (s x))) (add (fib (s x)) (fib x)))
                          ((fib x) x)))

(defvar *found*)

(defun match (pattern term)
  (if (atom pattern)
      (push (cons pattern term) *found*)
      (and (eq (car pattern) (car term))
           (loop for part in (cdr pattern)
                 for subterm in (cdr term)
                 always (match part subterm)))))

(defun rewrite (term bindings)
  (if (atom term)
      (cdr (assoc term bindings))
      (apply-rules (cons (car term)
                         (loop for subterm in (cdr term) collect (rewrite subterm bindings))))))

(defun apply-rules (term)
  (dolist (rule (get (car term) 'rules) term)
    (let ((*found* '()))
      (when (match (first rule) term)
        (return (rewrite (second rule) *found*))))))

(defun numeral (n)
  (if (zerop n) '(zero) (list 's (numeral (1- n)))))

(defun magnitude (term)
  (if (eq (car term) 's) (1+ (magnitude (second term))) 0))

(defun run (m n)
  (magnitude (rewrite '(add (fact m) (fib n)) `((m . ,(numeral m)) (n . ,(numeral n))))))

(benchmark 1330 #'run 6 15)
