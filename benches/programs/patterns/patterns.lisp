;;; See patterns.balm. Backquote builds, and DESTRUCTURING-BIND takes apart.
(load "../driver.lisp")

(defun formula (n)
  (if (< n 2)
      n
      (let ((a (formula (- n 1))) (b (formula (- n 2))))
        (ecase (mod n 3)
          (0 `((,a + 0) + ,b))
          (1 `(,a - (- ,b)))
          (2 `((,a * 1) + ,b))))))

(defun simplify (e)
  (cond ((atom e) e)
        ((cddr e)
         (destructuring-bind (a op b) e
           (if (or (and (eq op '+) (eql b 0)) (and (eq op '*) (eql b 1)))
               (simplify a)
               (vector op (simplify a) (simplify b)))))
        (t (destructuring-bind (op a) e
             (vector op (simplify a))))))

(defun worth (tree)
  (cond ((not (simple-vector-p tree)) tree)
        ((eq (svref tree 0) '+) (+ (worth (svref tree 1)) (worth (svref tree 2))))
        ((= (length tree) 3) (- (worth (svref tree 1)) (worth (svref tree 2))))
        (t (- (worth (svref tree 1))))))

(defun run (n)
  (worth (simplify (formula n))))

(benchmark 6765 #'run 20)
