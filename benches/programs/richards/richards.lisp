;;; See richards.balm. A task's own state is in a closure.
(load "../driver.lisp")

(defconstant +idler+ 0)
(defconstant +worker+ 1)
(defconstant +handler-a+ 2)
(defconstant +handler-b+ 3)
(defconstant +device-a+ 4)
(defconstant +device-b+ 5)

(defstruct packet link id kind (datum 0) (data (make-array 4)))
(defstruct task link id priority queue waiting held action)

(defvar *tasks*)
(defvar *current*)
(defvar *sent*)
(defvar *holds*)

(defun packets (n id kind)
  (and (plusp n) (make-packet :link (packets (1- n) id kind) :id id :kind kind)))

(defun add-task (id priority queue action)
  (setf *current* (make-task :link *current* :id id :priority priority :queue queue
                             :waiting (/= id +idler+) :action action)
        (svref *tasks* id) *current*))

(defun enqueue (packet front)
  (setf (packet-link packet) nil)
  (if front
      (do ((back front (packet-link back)))
          ((null (packet-link back)) (setf (packet-link back) packet) front))
      packet))

(defun prefer (task)
  (if (> (task-priority task) (task-priority *current*)) task *current*))

(defun suspend ()
  (setf (task-waiting *current*) t)
  *current*)

(defun hold ()
  (incf *holds*)
  (setf (task-held *current*) t)
  (task-link *current*))

(defun release (task)
  (setf (task-held task) nil)
  (prefer task))

(defun send (packet)
  (let* ((task (svref *tasks* (packet-id packet)))
         (backlog (task-queue task)))
    (incf *sent*)
    (setf (packet-id packet) (task-id *current*)
          (task-queue task) (enqueue packet backlog))
    (if backlog *current* (prefer task))))

(defun idler (control turns-left)
  (lambda (packet)
    (declare (ignore packet))
    (cond ((zerop (decf turns-left)) (hold))
          ((evenp control)
           (setf control (ash control -1))
           (release (svref *tasks* +device-a+)))
          (t (setf control (logxor (ash control -1) 53256))
             (release (svref *tasks* +device-b+))))))

(defun worker (destination letter)
  (lambda (packet)
    (cond (packet
           (setf destination (- (+ +handler-a+ +handler-b+) destination)
                 (packet-id packet) destination
                 (packet-datum packet) 0)
           (dotimes (i 4)
             (setf letter (if (= letter 26) 1 (1+ letter))
                   (svref (packet-data packet) i) (+ 64 letter)))
           (send packet))
          (t (suspend)))))

(defun handler (&aux work-in device-in)
  (lambda (packet)
    (when packet
      (if (eq (packet-kind packet) :work)
          (setf work-in (enqueue packet work-in))
          (setf device-in (enqueue packet device-in))))
    (cond ((null work-in) (suspend))
          ((= (packet-datum work-in) 4) (send (shiftf work-in (packet-link work-in))))
          ((null device-in) (suspend))
          (t (setf (packet-datum device-in) (svref (packet-data work-in) (packet-datum work-in)))
             (incf (packet-datum work-in))
             (send (shiftf device-in (packet-link device-in)))))))

(defun device (&aux pending)
  (lambda (packet)
    (cond (packet (setf pending packet) (hold))
          (pending (send (shiftf pending nil)))
          (t (suspend)))))

(defun dispatch (task)
  (let ((packet (task-queue task)))
    (cond ((task-held task) (task-link task))
          ((not (task-waiting task)) (funcall (task-action task) nil))
          (packet (setf (task-queue task) (packet-link packet)
                        (task-waiting task) nil)
                  (funcall (task-action task) packet))
          (t (task-link task)))))

(defun run (turns)
  (let ((*tasks* (make-array 6)) (*current* nil) (*sent* 0) (*holds* 0))
    (add-task +idler+ 0 nil (idler 1 turns))
    (add-task +worker+ 1000 (packets 2 +worker+ :work) (worker +handler-a+ 0))
    (add-task +handler-a+ 2000 (packets 3 +device-a+ :device) (handler))
    (add-task +handler-b+ 3000 (packets 3 +device-b+ :device) (handler))
    (add-task +device-a+ 4000 nil (device))
    (add-task +device-b+ 5000 nil (device))
    (loop while *current* do (setf *current* (dispatch *current*)))
    (list *sent* *holds*)))

(benchmark '(23246 9297) #'run 10000)
