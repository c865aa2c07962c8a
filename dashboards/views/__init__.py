"""One module for each page. The folder is not called `pages`, which Streamlit would serve past the sign-in."""
