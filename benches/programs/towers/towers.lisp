;;; See towers.balm.
(load "../driver.lisp")

(defstruct disk width below)

(defvar *piles*)
(defvar *moves*)

(defun push-disk (disk pile)
  (let ((top (svref *piles* pile)))
    (when (and top (>= (disk-width disk) (disk-width top)))
      (error "a disk is on a smaller one"))
    (setf (disk-below disk) top
          (svref *piles* pile) disk)))

(defun pop-disk (pile)
  (let ((top (or (svref *piles* pile) (error "the pile is empty"))))
    (setf (svref *piles* pile) (disk-below top)
          (disk-below top) nil)
    top))

(defun move (disks from onto)
  (cond ((= disks 1)
         (push-disk (pop-disk from) onto)
         (incf *moves*))
        (t (move (1- disks) from (- 3 from onto))
           (move 1 from onto)
           (move (1- disks) (- 3 from onto) onto))))

(defun towers (disks)
  (let ((*piles* (vector nil nil nil)) (*moves* 0))
    (loop for i from disks downto 1 do (push-disk (make-disk :width i) 0))
    (move disks 0 1)
    *moves*))

(benchmark 8191 #'towers 13)
