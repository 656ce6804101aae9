@import org.freefactory.web.page.Visit
@param Visit.Frame frame
@param String page
<!DOCTYPE html>
<html lang="en">
<head>
  <meta charset="utf-8">
  <meta http-equiv="refresh" content="0; url=${page}">
  <title>${frame.title()}</title>
</head>
<body><a href="${page}">${frame.title()}</a></body>
</html>
