// What sweep/display/html/explorer.py has written into the page.
const DATA = JSON.parse(document.getElementById("data").textContent);
