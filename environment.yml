# The same pinned packages as `make` installs:  conda env create -f environment.yml
name: hivfit
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - pip
  - pip:
      - --requirement requirements.txt
      - --editable .
