;;; lacuna.el --- Check and complete XML with Lacuna  -*- lexical-binding: t -*-

;; Version: 0.1.0
;; Package-Requires: ((emacs "28.1") (eglot "1.9"))
;; Keywords: languages, xml
;; SPDX-License-Identifier: MIT OR Apache-2.0

;;; Commentary:

;; Connects XML buffers, schemas and `.rules' files to `lacuna lsp' through Eglot.
;; Put (lacuna-setup) in your init file.

;;; Code:

(require 'eglot)

(declare-function rng-validate-mode "rng-valid")
(defvar rng-validate-mode)
(defvar rng-current-schema-file-name)

(defgroup lacuna nil
  "Check and complete XML with Lacuna."
  :group 'languages)

(defcustom lacuna-command '("lacuna" "lsp")
  "The language server's program and arguments."
  :type '(repeat string))

(defcustom lacuna-close-tags t
  "Whether typing `>' or `</' writes the end tag."
  :type 'boolean)

(defconst lacuna--xml-extensions
  '("xml" "dita" "ditamap" "bookmap" "dbk" "docbook" "nxml" "jats" "xhtml" "pom" "gpx" "xlf" "xliff" "musicxml"
    "tei" "odd" "mei" "page" "ptx" "csl" "csproj" "vbproj" "fsproj" "vcxproj" "sqlproj" "wixproj" "shproj" "proj"
    "props" "targets" "projitems" "pubxml" "slnx" "nuspec" "resx" "resw" "ruleset" "runsettings" "vsixmanifest"
    "appxmanifest" "wxs" "wxi" "wxl" "xaml" "axaml" "plist" "entitlements" "stringsdict" "storyboard" "xib"
    "xcscheme" "xcworkspacedata" "ui" "qrc" "glade" "fxml" "launch" "urdf" "xacro" "srdf" "xsl" "xslt" "xspec" "xpl"
    "fo" "xsd" "rng" "sch" "nvdl" "wsdl" "xjb" "tld" "ditaval" "opf" "ncx" "smil" "mml" "rss" "atom" "opml" "kml"
    "tcx" "osm" "gml" "bpmn" "dmn" "tmx" "tbx" "rdf" "xmi" "iml" "jrxml" "graphml")
  "The files that open in nXML.
SVG stays with `image-mode', where a key shows its text.")

(defclass lacuna-server (eglot-lsp-server) ()
  :documentation "Lacuna's language server.")

(cl-defmethod eglot-initialization-options ((_server lacuna-server))
  "Ask for each document's status."
  '(:status t))

(defvar-local lacuna--status nil
  "What the server has last said about this buffer's schema.")

(defun lacuna--file (uri)
  "Return the name of the file at URI."
  (funcall (if (fboundp 'eglot-uri-to-path) 'eglot-uri-to-path 'eglot--uri-to-path) uri))

(cl-defmethod eglot-handle-notification
  ((_server lacuna-server) (_method (eql lacuna/status)) &rest status &key uri &allow-other-keys)
  "Keep the STATUS of the document at URI for its mode line."
  (when-let* ((buffer (find-buffer-visiting (lacuna--file uri))))
    (with-current-buffer buffer
      (setq lacuna--status status)
      (force-mode-line-update))))

(defun lacuna-mode-line ()
  "Return this buffer's schema, or why it is not checked, for a mode line."
  (when (and lacuna--status (eglot-managed-p))
    (propertize (format " [%s] " (string-replace "%" "%%" (plist-get lacuna--status :text)))
                'face (unless (eq (plist-get lacuna--status :checked) t) 'warning)
                'help-echo (plist-get lacuna--status :detail)
                'mouse-face 'mode-line-highlight
                'local-map (make-mode-line-mouse-map 'mouse-1 #'lacuna-choose-schema))))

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
  (add-hook 'eglot-managed-mode-hook #'lacuna--share-with-nxml nil t)
  ;; Eglot would leave point inside the end tag that follows `</'.
  (setq-local eglot-ignored-server-capabilities
              (cons :documentOnTypeFormattingProvider eglot-ignored-server-capabilities))
  (add-hook 'post-self-insert-hook #'lacuna--close-tag 50 t)
  (add-hook 'post-self-insert-hook #'lacuna--open-line -50 t)
  (setq-local mode-line-process '(:eval (lacuna-mode-line)))
  (lacuna--start))

(defun lacuna--close-tag ()
  "Write the end tag after `>', or the rest of it after `</'."
  (when (and lacuna-close-tags (memq last-command-event '(?> ?/)) (eglot-current-server))
    (let ((params (list :position (eglot--pos-to-lsp-position) :ch (string last-command-event))))
      (seq-doseq (edit (lacuna--request :textDocument/onTypeFormatting params))
        (let ((range (plist-get edit :range))
              (text (plist-get edit :newText)))
          (delete-region (eglot--lsp-position-to-point (plist-get range :start))
                         (eglot--lsp-position-to-point (plist-get range :end)))
          (if (string-prefix-p "</" text) (save-excursion (insert text)) (insert text)))))))

(defun lacuna--open-line ()
  "After a newline between two tags, give the end tag a line of its own."
  (when (and (eq last-command-event ?\n)
             (looking-at-p "</")
             (looking-back "<[^/!?<>][^<>]*>\n[ \t]*" (line-beginning-position -10))
             (not (looking-back "/>\n[ \t]*" (line-beginning-position 0))))
    (save-excursion (insert "\n") (indent-according-to-mode))
    (indent-according-to-mode)))

(defun lacuna--share-with-nxml ()
  "Follow Lacuna's status here, to know whether it has a schema."
  (add-hook 'post-command-hook #'lacuna--choose-validator nil t))

(defun lacuna--lacks-schema-p ()
  "Whether Lacuna has said that it has no schema for this buffer."
  (eq (plist-get lacuna--status :checked) :json-false))

(defun lacuna--choose-validator ()
  "Let nXML validate only where it has a schema and Lacuna has none.
Otherwise both would mark the same text, under different schemas."
  (when (boundp 'rng-validate-mode)
    (let ((is-wanted (and rng-current-schema-file-name (lacuna--lacks-schema-p) t)))
      (unless (eq is-wanted (and rng-validate-mode t))
        (rng-validate-mode (if is-wanted 1 -1))))))

(defun lacuna--insert-snippet (snippet &rest _)
  "Insert SNIPPET, and leave point at its first place to fill in."
  (let ((indentation (save-excursion (back-to-indentation) (buffer-substring (line-beginning-position) (point))))
        (at 0)
        first)
    (while (string-match "\\\\\\(.\\)\\|\\${[0-9]+[^}]*}\\|\n" snippet at)
      (let ((before (substring snippet at (match-beginning 0)))
            (escaped (match-string 1 snippet))
            (found (match-string 0 snippet)))
        (setq at (match-end 0))
        (insert before)
        (cond (escaped (insert escaped))
              ((equal found "\n") (insert "\n" indentation))
              (t (setq first (or first (point)))))))
    (insert (substring snippet at))
    (goto-char (or first (point)))))

(defun lacuna--snippet-function (found)
  "Return FOUND, Eglot's way to expand a snippet, or else ours in XML."
  (or found (and (derived-mode-p 'nxml-mode) #'lacuna--insert-snippet)))

(defun lacuna--request (method params)
  "Send METHOD with PARAMS about this buffer, and return the answer."
  (let ((server (or (eglot-current-server) (user-error "Open one of the project's documents first"))))
    (eglot--signal-textDocument/didChange)
    (jsonrpc-request server method `(:textDocument ,(eglot--TextDocumentIdentifier) ,@params) :timeout 30)))

(defun lacuna--execute (command &optional arguments)
  "Have the server run COMMAND with ARGUMENTS."
  (lacuna--request :workspace/executeCommand (list :command command :arguments (or arguments []))))

(defun lacuna--choose (prompt entries &optional width)
  "Read one of the server's ENTRIES with PROMPT.  WIDTH is that of their details."
  (let* ((describe (lambda (entry)
                     (let ((detail (truncate-string-to-width (or (plist-get entry :detail) "") (or width 60))))
                       (cons (string-trim (concat (plist-get entry :title) "  " detail)) entry))))
         (choices (or (mapcar describe entries) (user-error "There is nothing to choose from here"))))
    (cdr (assoc (completing-read prompt choices nil t) choices))))

(defun lacuna-choose-schema ()
  "Download, choose or open this document's schema."
  (interactive "@")
  (let* ((entry (lacuna--choose "Schema: " (lacuna--request :lacuna/schemas nil)))
         (command (plist-get entry :command)))
    (if command
        (lacuna--execute (plist-get command :command) (plist-get command :arguments))
      (find-file (lacuna--file (plist-get entry :file))))))

(defun lacuna-wrap ()
  "Wrap the region in an element, or else the word or the element at point."
  (interactive)
  (let* ((range (list :start (eglot--pos-to-lsp-position (if (use-region-p) (region-beginning) (point)))
                      :end (eglot--pos-to-lsp-position (if (use-region-p) (region-end) (point)))))
         (wrapper (lacuna--choose "Wrap in: " (lacuna--request :lacuna/wrappers (list :range range)))))
    (eglot--apply-text-edits (plist-get wrapper :edits))
    (goto-char (eglot--lsp-position-to-point (plist-get wrapper :cursor)))))

(defun lacuna--ask-here (method &optional params)
  "Send METHOD with PARAMS about point, and tell the user if it is refused."
  (condition-case refusal
      (lacuna--request method `(:position ,(eglot--pos-to-lsp-position) ,@params))
    (jsonrpc-error (user-error "%s" (alist-get 'jsonrpc-error-message (cddr refusal))))))

(defvar lacuna--xpath-history nil
  "The expressions that `lacuna-evaluate-xpath' has read.")

(defun lacuna-evaluate-xpath (expression)
  "Evaluate the XPath EXPRESSION from the element at point.
Go to one of the nodes that it selects, or copy one of its values."
  (interactive (list (read-string "XPath: " nil 'lacuna--xpath-history)))
  (let* ((items (lacuna--ask-here :lacuna/evaluate (list :expression expression)))
         (item (pcase (length items)
                 (0 (user-error "The expression selects nothing"))
                 (1 (elt items 0))
                 (count (lacuna--choose (format "%d found: " count) items most-positive-fixnum))))
         (range (plist-get item :range)))
    (if (not range)
        (kill-new (message "%s" (plist-get item :title)))
      (push-mark)
      (goto-char (eglot--lsp-position-to-point (plist-get range :start))))))

(defun lacuna-copy-xpath ()
  "Copy the XPath of the attribute or element at point."
  (interactive)
  (kill-new (message "%s" (or (lacuna--ask-here :lacuna/path) (user-error "Put point in an element first")))))

(defun lacuna-new-document (file)
  "Start the new FILE from a template."
  (interactive "FNew document: ")
  (find-file file)
  (unless (zerop (buffer-size))
    (user-error "%s is not empty" file))
  (unless (derived-mode-p 'nxml-mode)
    (nxml-mode))
  (unless (eglot-current-server)
    (let ((eglot-sync-connect t))
      (call-interactively #'eglot)))
  (let ((templates (lacuna--request :lacuna/templates (eglot--TextDocumentIdentifier))))
    (funcall (lacuna--snippet-function (eglot--snippet-expansion-fn))
             (plist-get (lacuna--choose "Template: " templates) :snippet))))

(defun lacuna-fetch ()
  "Download the schemas that the project needs."
  (interactive)
  (lacuna--execute "lacuna.fetchProject"))

(defun lacuna-check-project ()
  "Check the whole project, for `flymake-show-project-diagnostics'."
  (interactive)
  (lacuna--execute "lacuna.checkProject"))

(defun lacuna-restart ()
  "Restart the project's daemon."
  (interactive)
  (lacuna--execute "lacuna.restart"))

;;;###autoload
(define-derived-mode lacuna-schema-mode prog-mode "Schema"
  "Major mode for DTDs and for RELAX NG's compact syntax."
  (dolist (char '(?% ?$ ?| ?& ?* ?+)) (modify-syntax-entry char "."))
  (dolist (char '(?. ?-)) (modify-syntax-entry char "_")))

;;;###autoload
(defun lacuna-setup ()
  "Use Lacuna in every XML buffer and rule file."
  (interactive)
  (add-to-list 'auto-mode-alist '("\\.rules\\'" . lacuna-rules-mode))
  (add-to-list 'auto-mode-alist '("\\.\\(?:dtd\\|rnc\\)\\'" . lacuna-schema-mode))
  (add-to-list 'auto-mode-alist
               (cons (concat "\\." (regexp-opt lacuna--xml-extensions) "\\'") 'nxml-mode))
  (dolist (mode '(nxml-mode lacuna-rules-mode lacuna-schema-mode))
    (add-to-list 'eglot-server-programs `(,mode lacuna-server ,@lacuna-command)))
  (advice-add 'eglot--snippet-expansion-fn :filter-return #'lacuna--snippet-function)
  (add-hook 'nxml-mode-hook #'lacuna--start-in-xml)
  (add-hook 'lacuna-schema-mode-hook #'lacuna--start)
  (add-hook 'lacuna-rules-mode-hook #'lacuna--start))

(provide 'lacuna)
;;; lacuna.el ends here
