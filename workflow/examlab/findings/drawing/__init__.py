"""What the kinds of study share: table formats, the style of figures, and the page's shell."""
