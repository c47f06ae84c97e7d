;;; See evaluator.balm.
(load "../driver.lisp")

(defun combine (kind a b c)
  (ecase kind
    (add (lambda (env) (+ (funcall a env) (funcall b env))))
    (mul (lambda (env) (* (funcall a env) (funcall b env))))
    (div (lambda (env) (values (truncate (funcall a env) (funcall b env)))))
    (rem (lambda (env) (rem (funcall a env) (funcall b env))))
    (less (lambda (env) (< (funcall a env) (funcall b env))))
    (seq (lambda (env) (funcall a env) (funcall b env)))
    (loop (lambda (env) (loop while (funcall a env) do (funcall b env))))
    (test (lambda (env) (if (funcall a env) (funcall b env) (funcall c env))))))

(defun generate (tree)
  (if (numberp tree)
      (lambda (env) (declare (ignore env)) tree)
      (destructuring-bind (kind first &optional second third) tree
        (case kind
          (get (lambda (env) (svref env first)))
          (set (let ((a (generate second)))
                 (lambda (env) (setf (svref env first) (funcall a env)))))
          (t (combine kind (generate first) (generate second) (and third (generate third))))))))

(defparameter *program*
  '(seq
    (loop (less 0 (get 0))
      (seq (set 1 (get 0))
        (seq (loop (less 1 (get 1))
               (seq (set 1 (test (less 0 (rem (get 1) 2)) (add (mul 3 (get 1)) 1) (div (get 1) 2)))
                    (set 2 (add (get 2) 1))))
             (set 0 (add (get 0) -1)))))
    (get 2)))

(defun run (n)
  (funcall (generate *program*) (vector n 0 0)))

(benchmark 14167 #'run 300)
