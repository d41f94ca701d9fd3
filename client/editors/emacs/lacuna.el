;;; lacuna.el --- Check and complete XML with Lacuna  -*- lexical-binding: t -*-

;; Version: 0.1.0
;; Package-Requires: ((emacs "28.1") (eglot "1.9"))
;; Keywords: languages, xml
;; SPDX-License-Identifier: MIT OR Apache-2.0

;;; Commentary:

;; Connects XML buffers and `.rules' files to `lacuna lsp' through Eglot.
;; Put (lacuna-setup) in your init file.

;;; Code:

(require 'eglot)

(defvar rng-nxml-auto-validate-flag)

(defgroup lacuna nil
  "Check and complete XML with Lacuna."
  :group 'languages)

(defcustom lacuna-command '("lacuna" "lsp")
  "The language server's program and arguments."
  :type '(repeat string))

(defconst lacuna--keywords
  '(("^[^ \t\n=$@/]+\\(?: *=\\)" . font-lock-function-name-face)
    ("\\$[[:alnum:]_.:-]+" . font-lock-variable-name-face)
    ("#text\\_>\\|@\\(?:in\\)?valid\\_>" . font-lock-keyword-face)
    ("[|&%~*+?]\\|{[0-9, ]*}" . font-lock-builtin-face)))

(defconst lacuna--propertize
  (syntax-propertize-rules
   ("\\(//\\).*\\|\"\\(?:\\\\.\\|[^\"\\\n]\\)*\"\\|\\(/\\)\\(?:\\\\.\\|\\[[^]\n]*]\\|[^/\\\n]\\)+\\(/\\)"
    (1 "<") (2 "|") (3 "|")))
  "Marks comments and regular expressions, which both start with a slash.")

;;;###autoload
(define-derived-mode lacuna-rules-mode prog-mode "Lacuna"
  "Major mode for Lacuna's rule files."
  (modify-syntax-entry ?\n ">")
  (setq-local comment-start "// "
              font-lock-defaults '(lacuna--keywords)
              syntax-propertize-function lacuna--propertize))

(defun lacuna--project (directory)
  "Return the project around DIRECTORY if it has a `.lacuna' folder."
  (when-let* ((root (locate-dominating-file directory ".lacuna")))
    (cons 'transient root)))

(defun lacuna--start ()
  "Start Eglot here, in the project that has this file's rules."
  (add-hook 'project-find-functions #'lacuna--project nil t)
  (eglot-ensure))

(defun lacuna--start-in-xml ()
  "Start Eglot here, with names as the symbols that it completes."
  (set-syntax-table (copy-syntax-table (syntax-table)))
  (dolist (char '(?< ?> ?/ ?= ?&)) (modify-syntax-entry char "."))
  (dolist (char '(?: ?. ?-)) (modify-syntax-entry char "_"))
  (lacuna--start))

;;;###autoload
(defun lacuna-setup ()
  "Use Lacuna in every XML buffer and rule file."
  (interactive)
  (add-to-list 'auto-mode-alist '("\\.rules\\'" . lacuna-rules-mode))
  (add-to-list 'auto-mode-alist '("\\.\\(?:dita\\|ditamap\\|nxml\\|gpx\\|musicxml\\)\\'" . nxml-mode))
  (dolist (mode '(nxml-mode lacuna-rules-mode))
    (add-to-list 'eglot-server-programs (cons mode lacuna-command)))
  ;; nXML's own validation would mark the same text under another schema.
  (setq rng-nxml-auto-validate-flag nil)
  (add-hook 'nxml-mode-hook #'lacuna--start-in-xml)
  (add-hook 'lacuna-rules-mode-hook #'lacuna--start))

(provide 'lacuna)
;;; lacuna.el ends here
