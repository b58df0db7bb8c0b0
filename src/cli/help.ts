export const HELP = `Usage:
  perseus run FILE [flags]        run a Postman collection, or a .perseus or .http file; for
                                  Postman v3, its folder, a subfolder or one *.request.yaml
  perseus lint FILE [flags]       print the editor's diagnostics, and send nothing
  perseus show FILE               print a collection as request text
  perseus convert SOURCE TARGET   write a collection in another format; --force overwrites, and
                                  --allow-outside-files lets SOURCE use files outside the project
  perseus merge BASE OURS THEIRS  merge collections into OURS, as a git merge driver
  perseus git-setup               register show and merge with this git repository

run, lint, show and convert also take the URL of an OpenAPI description, of its Swagger UI, Redoc
or Scalar page, or a server such as localhost:8000.

Flags of run, named as in newman. The FILE of run, -e, -g and -d may be a URL or a pipe:
  -e, --environment FILE          a Postman environment, or FILE#NAME for one of several in an
                                  http-client.env.json; for a .http file, also a NAME alone
      --env NAME                  the environment's name (as in JetBrains' ijhttp)
      --env-file FILE             the file that holds it (as in ijhttp)
      --private-env-file FILE     the file of its secret values (as in ijhttp)
  -g, --globals FILE              a Postman globals file (v3 default: postman/globals/)
      --env-var KEY=VALUE         set an environment variable; may be repeated
      --global-var KEY=VALUE      set a global variable; may be repeated
      --no-dotenv                 do not read the project's .env (not in newman)
      --folder NAME               run only this folder or request; may be repeated
  -d, --iteration-data FILE       CSV or JSON, with one record for each iteration
  -n, --iteration-count N         how many times to run
      --jobs N                    run N iterations or collections at once, each with its own
                                  variables and cookies; run takes several FILEs (not in newman)
      --postman-api-key KEY       for Postman's API, by URL or UID (default: $POSTMAN_API_KEY)
      --bail [failure|folder]     stop at the first failure; "folder" goes on after failed tests
      --contract                  fail responses that do not fit their OpenAPI description or
                                  cannot be checked, and a run that checks none (not in newman)
      --allow-exec                let {{$exec COMMAND}} run its command (not in newman)
      --delay-request MS          pause before each request
      --timeout MS                limit for the whole run (default: none)
      --timeout-request MS        limit for each request (default: none)
      --timeout-script MS         limit for each script or command (default: 120000)
      --ignore-redirects          do not follow redirects
  -k, --insecure                  do not verify TLS certificates
      --ssl-extra-ca-certs FILE   also trust these CAs
      --ssl-client-cert FILE      a client certificate, PEM or PFX
      --ssl-client-key FILE       its key
      --ssl-client-passphrase TEXT
      --ssl-client-cert-list FILE certificates by URL pattern, as JSON
      --cookie-jar FILE           start with these cookies
      --working-dir FOLDER        look here first for files to upload
      --no-insecure-file-read     upload nothing from outside the working directory
      --export-environment FILE   write the environment as the run left it
      --export-globals FILE       likewise the globals
      --export-cookie-jar FILE    likewise the cookies
      --export-collection FILE    write the collection as Postman JSON
  -r, --reporters LIST            cli (the default), json, junit, progress, emojitrain,
                                  or NAME for the package newman-reporter-NAME
      --reporter-json-export PATH
      --reporter-json-newman      newman's form of each field, such as URLs as objects
      --reporter-junit-export PATH
      --reporter-NAME-OPTION [VALUE]  for a reporter, such as --reporter-cli-no-console
      --verbose                   show each request and response in detail
      --disable-unicode           print ASCII symbols
      --color on|off|auto         auto colours a terminal, unless NO_COLOR is set
      --silent                    print nothing
  -x, --suppress-exit-code        exit with 0 even after failures

Flags of lint: those from -e to --folder above, and
      --json                      print a list of { request, line, severity, message }

  -h, --help                      print this
  -v, --version                   print the version

Exit status: 0 if all passed or merged, 1 on a failure, lint warning or conflict, 2 on wrong use.
`;
