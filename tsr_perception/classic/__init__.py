"""The classical backend: the theses' candidate finders, features and hierarchical SVM."""
