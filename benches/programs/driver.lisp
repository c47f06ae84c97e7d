;;; The counterpart of driver.balm.
(defvar *repeats* (parse-integer (or (second sb-ext:*posix-argv*) "1")))
(defvar *passed* 0)

(defun check (expected actual)
  (unless (equal actual expected)
    (error "expected ~s, got ~s" expected actual))
  (incf *passed*))

(defun benchmark (expected kernel &rest inputs)
  (loop repeat *repeats* do (check expected (apply kernel inputs)))
  (format t "~d~%" *passed*))
